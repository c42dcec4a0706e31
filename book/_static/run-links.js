// JupyterLite cannot start from a folder on disk, so there its links explain that instead.
if (location.protocol === "file:") {
  for (const link of document.querySelectorAll(".run-link a")) {
    const note = document.createElement("span");
    note.setAttribute("role", "status");
    link.after(note);
    link.addEventListener("click", (event) => {
      event.preventDefault();
      note.innerHTML =
        "This page was opened as a file, and Python can run only in a page that comes from a " +
        "server. In the project's folder, run <code>make serve</code>, and open the address " +
        "that it prints. If you have only this site, run <code>python3 -m http.server " +
        "--bind 127.0.0.1</code> in its top folder.";
    });
  }
}

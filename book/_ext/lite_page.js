// Added to JupyterLite's pages. It says why Python does not start, where JupyterLite would show
// only a small red cross, and it leads a notebook's links back to the book.

const PATIENCE = 8; // seconds, for the first answer from Pyodide's server
const KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel";
const LITE = new URL(".", document.currentScript.src).href;
const INSTEAD =
  "Reload this page to try again, or choose File ▸ Download and run the notebook in Jupyter.";

const notice = document.createElement("div");
notice.id = "python-notice";
notice.setAttribute("role", "alert");
notice.style.cssText =
  "position: fixed; inset: auto 0 0; z-index: 10000; padding: 1rem; font: 1rem/1.4 sans-serif;" +
  "background: #fff3cd; color: #000; border-top: 3px solid #b36b00";

function tell(words) {
  const close = document.createElement("button");
  close.textContent = "Close";
  close.onclick = () => notice.remove();
  notice.replaceChildren(`${words} `, close);
  document.body.append(notice);
}

async function askForPython() {
  const config = await (await fetch(`${LITE}jupyter-lite.json`)).json();
  const entry = new URL(config["jupyter-config-data"].litePluginSettings[KERNEL].pyodideUrl, LITE);
  const source = `It is fetched from ${entry.host}, which`;
  const late = setTimeout(() => {
    tell(`Python has not loaded. ${source} has not answered in ${PATIENCE} seconds. ${INSTEAD}`);
  }, 1000 * PATIENCE);
  let trouble = "";
  try {
    // A network's filter may let scripts through, and stop WebAssembly.
    for (const file of [entry, new URL("pyodide.asm.wasm", entry)]) {
      const answer = await fetch(file, { method: "HEAD" });
      if (!answer.ok) trouble = `answered with error ${answer.status}`;
    }
  } catch {
    trouble = "cannot be reached: you may be offline, or your network may block it";
  }
  clearTimeout(late);
  notice.remove();
  if (trouble) tell(`Python could not be loaded. ${source} ${trouble}. ${INSTEAD}`);
  else watchKernel();
}

// Python's files can still fail on their way. JupyterLite's own sign of that is all we have.
function watchKernel() {
  const watch = setInterval(() => {
    if (document.querySelector(".jp-KernelStatus-error")) {
      clearInterval(watch);
      tell(`Python has failed, and the red cross in the toolbar opens its log. ${INSTEAD}`);
    }
  }, 1000);
  if (!navigator.serviceWorker) {
    tell(
      "The notebooks run here, but Python cannot see files that you upload, nor you those that " +
        "it writes. That needs an https:// address, or 127.0.0.1, and no private window.",
    );
  }
}

if (location.protocol === "file:") {
  tell(
    "This page was opened as a file, and Python can run only in a page that comes from a server. " +
      "In the project's folder, run “make serve”, and open the address that it prints.",
  );
} else if (!window.WebAssembly) {
  tell("Python could not be loaded: this browser has no WebAssembly, or has it switched off.");
} else {
  askForPython();
}

// JupyterLite takes ../book/page.html for one of the reader's files, and would not find it.
document.addEventListener(
  "click",
  (event) => {
    const link = event.target.closest?.("a[href]");
    const book = new URL("../book/", LITE).href;
    const address = link?.href.replace(`${LITE}files/book/`, book);
    if (address?.startsWith(book)) {
      link.href = address;
      event.stopPropagation();
    }
  },
  { capture: true },
);

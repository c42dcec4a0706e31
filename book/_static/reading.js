// What a page needs on a small screen and from a keyboard, and the theme does not give it.
"use strict";

// A formula that is wider than its column is drawn smaller, so that none of it is out of sight.
function fitFormulas() {
  const formulas = [...document.querySelectorAll(".bd-article mjx-math")];
  for (const formula of formulas) formula.style.fontSize = "";
  // All are measured before any is changed, so that the page is laid out only once.
  const shares = formulas.map((formula) => {
    const room = formula.closest("div.math mjx-container, span.math").getBoundingClientRect().width;
    return room / formula.getBoundingClientRect().width;
  });
  formulas.forEach((formula, i) => {
    if (shares[i] < 0.999) formula.style.fontSize = `${Math.floor(100 * shares[i]) - 1}%`;
  });
}

// Columns leave no room for sentences on a phone, so book.css stacks such a table's cells.
function labelTablesOfProse() {
  const LONG = 40; // characters
  for (const table of document.querySelectorAll(".bd-article table")) {
    const headings = [...table.querySelectorAll("th")];
    const cells = [...table.querySelectorAll("td")];
    const isLong = (cell) => cell.textContent.trim().length > LONG;
    if (!headings.length || !cells.some(isLong)) continue;
    table.classList.add("of-prose");
    for (const cell of cells) {
      cell.classList.toggle("is-blank", !cell.textContent.trim());
      const heading = headings[cell.cellIndex];
      const label = Object.assign(document.createElement("b"), { className: "cell-heading" });
      label.innerHTML = `${(heading.querySelector("p") ?? heading).innerHTML}: `; // it may have a formula
      cell.prepend(label);
    }
  }
}

labelTablesOfProse();

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  let width;
  new ResizeObserver(([{ contentRect }]) => {
    // Fitting changes the height, which the observer must not see within the same frame.
    if (contentRect.width !== width) requestAnimationFrame(fitFormulas);
    width = contentRect.width;
  }).observe(document.querySelector(".bd-article-container"));
});

// On a phone the menu and the contents are dialogs, which would stay over the chosen section.
for (const dialog of document.querySelectorAll("dialog[id$='sidebar-modal']")) {
  dialog.addEventListener("click", (event) => {
    if (event.target.closest("a[href]")) dialog.close();
  });
}

// A definition may cover what one is reading, so Escape puts it away.
addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  for (const term of document.querySelectorAll("a.term[aria-describedby]")) {
    bootstrap.Tooltip.getInstance(term).hide();
  }
});

// Sphinx's own weights, and one change. A section whose heading matches the whole query, such as
// "Theorem II.1", comes before the pages that only have one of its words in a heading.
var Scorer = {
  score: ([, , anchor, description, score]) => score + (anchor && !description ? 10 : 0),
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};

// The paper's own name for what a reader may type: "Table II" for "table 2", "Theorem III.1" for
// "theorem 3.1", and for "equation 24" the heading that covers it, "Equations (23) and (24)".
const papersName = (query) => {
  const ROMAN = ["", "I", "II", "III", "IV", "V"];
  const [, kind, number, part = ""] = query.trim().match(/^([a-z]+)\.?\s*\(?(\d+)(\.\d)?\)?$/i) ?? [];
  if (/^table$/i.test(kind) && !part && ROMAN[number]) return `Table ${ROMAN[number]}`;
  if (/^(theorem|thm)$/i.test(kind) && part && ROMAN[number]) return `Theorem ${ROMAN[number]}${part}`;
  if (/^fig$/i.test(kind) && !part) return `Figure ${number}`;
  if (!/^(equations?|eq|formula)$/i.test(kind) || part) return query;
  if (number === "16" || number === "17") return "Theorem III.2"; // which consists of these two
  const covers = (heading) => {
    const [, first, last = first] = heading.match(/^Equations? \((\d+)\)(?: \w+ \((\d+)\))?$/) ?? [];
    return Number(first) <= number && number <= Number(last);
  };
  return Object.keys(Search._index.alltitles).find(covers) ?? query;
};

// A formula in plain letters. HTML knows most signs by TeX's names; any other formula is left out.
const inPlainLetters = (tex) => {
  const named = tex.replace(/\\[()[\],;]|\{\}/g, "").replace(/\\([a-z]+)/gi, "&$1;");
  const text = new DOMParser().parseFromString(named.replaceAll("<", "&lt;"), "text/html").body.textContent;
  return /[\\&{}^_]/.test(text) ? "…" : `${text} `;
};

const { _parseQuery: parseQuery, htmlToText } = Search;
Search._parseQuery = (query) => parseQuery(papersName(query));
Search.htmlToText = (html, anchor) => {
  const page = new DOMParser().parseFromString(html, "text/html");
  for (const clutter of page.querySelectorAll(".eqno, .run-link, .onlyprint, .header-article")) clutter.remove();
  for (const formula of page.querySelectorAll(".math")) formula.replaceWith(inPlainLetters(formula.textContent));
  return htmlToText(page.documentElement.outerHTML, anchor);
};

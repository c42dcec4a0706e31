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

// Paper cannot be clicked, so folded answers open for printing.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open], .code, .lv-words)")];
  for (const answer of folded) answer.open = true;
  addEventListener("afterprint", () => folded.forEach((answer) => (answer.open = false)), { once: true });
});

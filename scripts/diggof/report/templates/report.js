function setUpDialog() {
  const dialog = document.getElementById("gene-dialog");
  document.getElementById("gene-dialog-close").onclick = () => dialog.close();
  dialog.onclick = ({ target, clientX, clientY }) => {
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    if (target === dialog && (clientX < left || clientX > right || clientY < top || clientY > bottom)) dialog.close();
  };
}

function setUpPrinting() {
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of closed) details.open = false;
  });
}

setUpDialog();
setUpPrinting();
for (const section of document.querySelectorAll("section[data-trait]")) {
  setUpLoci(section);
  setUpPathways(section);
  setUpGenes(section);
}

// Each file travels with the widget, so its link works wherever the server's root is.
const TYPES = {
  html: "text/html;charset=utf-8",
  csv: "text/csv;charset=utf-8",
  zip: "application/zip",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
};

function render({ model, el }) {
  let addresses = [];

  function forget() {
    addresses.forEach((address) => URL.revokeObjectURL(address));
    addresses = [];
  }

  function draw() {
    forget();
    el.replaceChildren();
    for (const { words, name, content } of model.get("files")) {
      const ending = name.split(".").pop();
      const link = el.appendChild(document.createElement("a"));
      link.href = URL.createObjectURL(new Blob([content], { type: TYPES[ending] }));
      link.textContent = words;
      link.className = "drill-link";
      if (ending === "html") link.target = "_blank";
      else link.download = name;
      addresses.push(link.href);
    }
  }

  model.on("change:files", draw);
  draw();
  return forget;
}

export default { render };

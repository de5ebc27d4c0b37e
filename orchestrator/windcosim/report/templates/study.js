"use strict";
Object.keys(figures).forEach(draw);

function showOnly(id, meta) {
  for (const trace of figures[id].data) trace.visible = trace.meta === meta;
  draw(id);
}

element("metric")?.addEventListener("change", ({ target }) => {
  figures.response.layout.yaxis = { title: { text: target.selectedOptions[0].dataset.title } };
  for (const id of ["response", "heat-map"]) if (figures[id]) showOnly(id, target.value);
});

for (const id of ["farm-metric", "farm-variant"]) {
  element(id)?.addEventListener("change", () => {
    showOnly("farm", `${element("farm-metric").value} ${element("farm-variant").selectedIndex}`);
  });
}

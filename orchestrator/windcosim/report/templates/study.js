"use strict";
Object.keys(figures).forEach(draw);
element("metric")?.addEventListener("change", ({ target }) => {
  for (const trace of figures.response.data) trace.visible = trace.meta === target.value;
  figures.response.layout.yaxis = { title: { text: target.selectedOptions[0].text } };
  draw("response");
});

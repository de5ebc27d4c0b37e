"use strict";
const element = (id) => document.getElementById(id);
const figures = JSON.parse(element("figure-data").textContent);
const config = { responsive: true, displaylogo: false, showSendToCloud: false };

function draw(id) {
  // A constant uirevision keeps the reader's zoom while the data change.
  const layout = { ...figures[id].layout, uirevision: id, datarevision: performance.now() };
  return Plotly.react(id, figures[id].data, layout, config);
}

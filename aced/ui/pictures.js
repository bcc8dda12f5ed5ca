// Saves a chart as a picture that stands alone: on white, with its sentence and its source.
// Streamlit drops a script that holds anything like a tag, so the line break below is escaped.
window.acedPictures ??= document.addEventListener("click", (event) => {
  const button = event.target.closest(".aced-pictures button");
  const chart = button?.closest('[class*="st-key-figure-"]').querySelector(".js-plotly-plot");
  if (!chart) return;
  const { name, title, source } = button.parentElement.dataset;
  const lines = title.match(/\S.{0,104}(?=\s|$)|\S{105}/g) ?? [];
  const layout = structuredClone({ ...chart.layout, template: {} });
  const above = 22 * lines.length + 40;
  Object.assign(layout, {
    title: { text: lines.join("\x3cbr>"), subtitle: { text: source }, font: { size: 16 }, x: 0.015, y: 0.965, yanchor: "top" },
    font: { ...layout.font, family: "Helvetica, Arial, sans-serif", color: "#1d2329" },
    margin: { ...layout.margin, t: (layout.margin?.t ?? 20) + above, l: (layout.margin?.l ?? 8) + 16, r: (layout.margin?.r ?? 12) + 16 },
    template: { layout: { yaxis: { gridcolor: "#e6e9ec", zeroline: false } } },
    paper_bgcolor: "#fff",
    plot_bgcolor: "#fff",
  });
  const format = button.textContent.toLowerCase();
  const size = { width: 960, height: chart.clientHeight + above, scale: format === "png" ? 2 : 1 };
  window.Plotly.downloadImage({ data: chart.data, layout }, { format, filename: name, ...size });
}) ?? true;

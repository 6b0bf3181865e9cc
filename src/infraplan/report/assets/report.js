"use strict";
(() => {
  const PRINT_WIDTH = 680;
  const NARROW = 520;
  const charts = [...document.querySelectorAll(".chart")];
  const drawnAt = new Map();
  let foldedBeforePrint = null;

  const axis = { automargin: true, gridcolor: "#e6ebef", linecolor: "#b4bfc8", zerolinecolor: "#b4bfc8", exponentformat: "B", ticklabelstandoff: 3, title: { standoff: 8 } };
  const template = (width) => ({
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: width < NARROW ? 11 : 12, color: "#1b2630" },
      colorway: document.querySelector(".report").dataset.palette.split(" "),
      autotypenumbers: "strict",
      margin: { l: 8, r: 12, t: 24, b: 8 },
      xaxis: axis,
      yaxis: axis,
      legend: { orientation: "h", x: 0, xref: "container", y: 0, yref: "container", yanchor: "bottom", maxheight: 2000 },
      hoverlabel: { namelength: -1, align: "left" },
      modebar: { bgcolor: "rgba(255,255,255,0.8)", color: "#8794a0", activecolor: "#0b5c8f" },
      // A finger on a chart must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    },
  });
  // The buttons are listed one by one, because Plotly's own set has some that send the chart to its servers.
  const config = { displaylogo: false, typesetMath: false, showTips: false, modeBarButtons: [["toImage", "resetScale2d"]] };

  function draw(chart, width) {
    if (!width || drawnAt.get(chart) === width) return;
    drawnAt.set(chart, width);
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    const height = layout.height;
    Plotly.newPlot(chart, data, { ...layout, width, template: template(width) }, config);
    // The legend adds to the height, so that a long one leaves the plot its room.
    const legend = chart.querySelector(".legend .bg");
    if (legend && chart._fullLayout.legend.orientation === "h") {
      Plotly.relayout(chart, { height: height + Number(legend.getAttribute("height")) });
    }
  }

  async function drawOpenCharts() {
    for (const chart of charts) {
      if (foldedBeforePrint || chart.closest("details:not([open])") || drawnAt.get(chart) === chart.clientWidth) continue;
      draw(chart, chart.clientWidth);
      await new Promise((resume) => setTimeout(resume));
    }
  }

  function openTarget() {
    const target = document.getElementById(location.hash.slice(1));
    if (target instanceof HTMLDetailsElement) target.open = true;
  }

  // The browser lays out the pages as soon as this returns, so nothing here may wait.
  function beforePrint() {
    foldedBeforePrint ??= [...document.querySelectorAll("details:not([open])")];
    foldedBeforePrint.forEach((fold) => (fold.open = true));
    charts.forEach((chart) => draw(chart, PRINT_WIDTH));
  }

  function afterPrint() {
    foldedBeforePrint?.forEach((fold) => (fold.open = false));
    foldedBeforePrint = null;
    drawOpenCharts();
  }

  addEventListener("beforeprint", beforePrint);
  addEventListener("afterprint", afterPrint);
  addEventListener("hashchange", openTarget);
  document.addEventListener("toggle", drawOpenCharts, true);
  new ResizeObserver(() => setTimeout(drawOpenCharts)).observe(document.querySelector("main"));
  openTarget();
  charts.filter((chart) => !chart.closest("details:not([open])")).forEach((chart) => draw(chart, chart.clientWidth));
})();

// The page for the board.

import { drawCharts, drawCurve } from "./charts.js";

// A canvas keeps its size on screen unless it is told that the paper is narrower.
const refit = () => Object.values(window.Chart.instances).forEach((chart) => chart.resize());
window.matchMedia("print").addEventListener("change", refit);
window.addEventListener("beforeprint", refit);

const { curve, fines } = await drawCharts();
drawCurve(curve, fines);

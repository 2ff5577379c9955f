// The agency's balance over both fines. Chart.js has no heat map, so a plugin paints the cells under the points.

import { drawChart } from "../charts.js";
import { fineAxis, money, token } from "./axes.js";

const LABEL_HEIGHT = 16;

function texture(context, paint) {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
  paint(tile.getContext("2d"));
  return context.createPattern(tile, "repeat");
}

function paintCells({ ctx, chartArea: area }, cells) {
  const fills = {
    no_investment: texture(ctx, (pen) => {
      pen.fillStyle = token("--warning");
      pen.fillRect(3, 3, 1.5, 1.5);
    }),
    hides_all: texture(ctx, (pen) => {
      pen.strokeStyle = `${token("--danger")}99`;
      pen.stroke(new Path2D("M0 8L8 0"));
    }),
  };
  const bands = [0, 1, 2, 3, 4, 5].map((band) => token(`--band-${band}`));
  const x = (column) => Math.round(area.left + (column * area.width) / cells[0].length);
  const y = (row) => Math.round(area.bottom - (row * area.height) / cells.length);
  cells.forEach((cellsOfRow, row) => {
    cellsOfRow.forEach((cell, column) => {
      if (!cell) return;
      for (const fill of [bands[cell[0]], fills[cell[1]]].filter(Boolean)) {
        ctx.fillStyle = fill;
        ctx.fillRect(x(column), y(row + 1), x(column + 1) - x(column), y(row) - y(row + 1));
      }
    });
  });
}

/** Each name goes beside its point, wherever it covers no other. A crowded one is left to the tooltip. */
function paintNames(chart, marks) {
  const { ctx, chartArea: area } = chart;
  const points = chart.getDatasetMeta(0).data;
  const taken = points.map(({ x, y }) => ({ left: x - 6, top: y - 6, width: 12, height: 12 }));
  const overlap = (a, b) =>
    a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;
  ctx.font = `600 11px ${getComputedStyle(document.body).fontFamily}`;
  ctx.textBaseline = "middle";
  points.forEach(({ x, y }, index) => {
    const name = marks[index].name.length > 28 ? `${marks[index].name.slice(0, 27)}…` : marks[index].name;
    const width = ctx.measureText(name).width + 8;
    const box = [-8, 7, -23]
      .flatMap((down) => [x + 9, x - 9 - width].map((left) => ({ left, top: y + down, width, height: LABEL_HEIGHT })))
      .filter(({ left, top }) => left >= area.left && left + width <= area.right && top >= 0)
      .find((place) => !taken.some((other) => overlap(place, other)));
    if (!box) return;
    taken.push(box);
    ctx.fillStyle = "rgb(255 255 255 / 90%)";
    ctx.fillRect(box.left, box.top, width, LABEL_HEIGHT);
    ctx.fillStyle = token("--ink");
    ctx.fillText(name, box.left + 4, box.top + LABEL_HEIGHT / 2);
  });
}

export function drawBalanceMap(canvas, { x, y, cells, marks }, currency) {
  const restoring = (paint) => (chart) => {
    chart.ctx.save();
    paint(chart);
    chart.ctx.restore();
  };
  const label = ({ raw }) =>
    interpolate(
      gettext("%(name)s: %(reported)s and %(hidden)s, balance %(balance)s a year"),
      { ...raw, reported: money(raw.x, currency), hidden: money(raw.y, currency) },
      true,
    );
  return drawChart(canvas, {
    type: "scatter",
    data: {
      datasets: [
        {
          data: marks,
          clip: false,
          pointStyle: marks.map((mark) => (mark.is_best ? "rectRot" : "circle")),
          pointRadius: marks.map((mark) => (mark.is_best ? 8 : 5)),
          pointHoverRadius: 8,
          backgroundColor: token("--navy"),
          borderColor: "#fff",
        },
      ],
    },
    options: {
      layout: { padding: { top: 8 } },
      scales: {
        x: fineAxis(gettext("Fine for a reported miss"), currency, x),
        y: fineAxis(gettext("Fine for a hidden miss"), currency, y),
      },
      plugins: { legend: { display: false }, tooltip: { displayColors: false, callbacks: { label } } },
    },
    plugins: [
      {
        id: "cells",
        beforeDatasetsDraw: restoring((chart) => paintCells(chart, cells)),
        afterDatasetsDraw: restoring((chart) => paintNames(chart, marks)),
      },
    ],
  });
}

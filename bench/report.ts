import type { Run, Ui } from "./measure.ts";
import { median, type Measure, type Scenario } from "./scenario.ts";

/** One metric over all runs. What was not measured, or can't be judged, is undefined. */
export interface Row {
  scenario: string;
  metric: string;
  label: string;
  unit?: string;
  outrider?: Measure;
  stock?: Measure;
  /** The stock UI's cost over Outrider's. */
  ratio?: number;
  target?: string;
  met?: boolean;
  runs: Partial<Record<Ui, Measure[]>>;
}

export function summarize(name: string, { metrics }: Scenario, runs: Run[]): Row[] {
  return Object.entries(metrics).map(([metric, { label, unit, target }]) => {
    const valuesOf = (ui: Ui) => (runs[0]?.[ui] ? runs.map((run) => run[ui]?.[metric] ?? null) : undefined);
    const values = { outrider: valuesOf("outrider"), stock: valuesOf("stock") };
    const outrider = values.outrider && median(values.outrider);
    const stock = values.stock && median(values.stock);
    const ratio = unit && outrider && stock ? stock / outrider : undefined;
    const met = target && outrider !== undefined ? outrider !== null && target.isMet(outrider, stock) : undefined;
    return { scenario: name, metric, label, unit, outrider, stock, ratio, target: target?.text, met, runs: values };
  });
}

function amount(value: Measure | undefined, unit = ""): string {
  if (value === undefined) return "-";
  return value === null ? "never" : `${Math.round(value).toLocaleString("en")} ${unit}`.trim();
}

const COLUMNS: { title: string; right?: boolean; cell: (row: Row) => string }[] = [
  { title: "scenario", cell: (row) => row.scenario },
  { title: "metric", cell: (row) => row.label },
  { title: "Outrider", right: true, cell: (row) => amount(row.outrider, row.unit) },
  { title: "stock", right: true, cell: (row) => amount(row.stock, row.unit) },
  { title: "ratio", right: true, cell: (row) => (row.ratio ? `${row.ratio.toFixed(1)}x` : "") },
  { title: "target", cell: (row) => row.target ?? "" },
  { title: "met", cell: (row) => (row.met === undefined ? "" : row.met ? "yes" : "NO") },
];

export function table(rows: Row[]): string {
  const columns = COLUMNS.map(({ title, right, cell }) => {
    const cells = [title, ...rows.map(cell)];
    const width = Math.max(...cells.map((text) => text.length));
    return cells.map((text) => (right ? text.padStart(width) : text.padEnd(width)));
  });
  const line = (index: number) => columns.map((cells) => cells[index]).join("  ");
  return Array.from({ length: rows.length + 1 }, (_, index) => line(index).trimEnd()).join("\n");
}

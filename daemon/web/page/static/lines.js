// How a line or a bus stands in one step, in colours and in words.

import { mw, number } from "format.js";

const above = (share) => (branch, step) => branch.loading[step] >= share;

// The first that holds is how a line is drawn. Width and dashes tell them apart as well as colour.
export const LEVELS = [
  { holds: (branch, step) => branch.full.includes(step), label: "At its limit", colour: "short", width: 6 },
  { holds: (branch, step) => branch.lost[step], label: "Full after a loss", colour: "feared", width: 6, dashes: "9 3" },
  { holds: (branch, step) => branch.out.includes(step), label: "Out of service", colour: "text", width: 1.5, dashes: "3 4", look: "dotted" },
  { holds: above(0.8), label: "Above 80%", colour: "changed", width: 4 },
  { holds: above(0.5), label: "Above 50%", colour: "link", width: 2.5 },
  { holds: () => true, label: "Below 50%", colour: "wire", width: 1.5 },
];

export const levelOf = (branch, step) => LEVELS.find((level) => level.holds(branch, step));

export const loadingOf = (branch, step) =>
  branch.out.includes(step) ? "out" : branch.has_limit ? `${Math.round(100 * branch.loading[step])}%` : "no limit";

export const endsOf = ({ from, to, flow_mw }, step) => (flow_mw[step] < 0 ? [to, from] : [from, to]);

export function describe(branch, step) {
  if (branch.out.includes(step)) return "Out of service";
  const loading = branch.has_limit ? `${loadingOf(branch, step)} of its limit` : "with no limit";
  const feared = branch.lost[step] ? `, and full if ${branch.lost[step]} were lost` : "";
  return `${mw(Math.abs(branch.flow_mw[step]))} from ${endsOf(branch, step).join(" to ")}, ${loading}${feared}`;
}

export function factsOf({ price, curtailed_mw, imbalance_mw }, step, priceUnit) {
  const [curtailed, imbalance] = [curtailed_mw?.[step], imbalance_mw?.[step]];
  return [
    price?.[step] != null && `${number(price[step], 2)} ${priceUnit}`,
    curtailed > 0 && `${mw(curtailed)} curtailed`,
    imbalance && `${mw(Math.abs(imbalance))} ${imbalance > 0 ? "not served" : "in surplus"}`,
  ].filter(Boolean);
}

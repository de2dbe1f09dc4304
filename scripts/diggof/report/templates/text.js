"use strict";

// Text from the run reaches the page through textContent only, never as markup.

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function isMissing(value) {
  return value === null || value === undefined || value === "" || value === "NA";
}

function plainText(value) {
  return isMissing(value) ? "–" : value.toLocaleString("en");
}

// P-values travel as −log10, which goes beyond the range of floats.
function pText(height) {
  if (isMissing(height)) return "–";
  let power = Math.floor(-height);
  let digits = (10 ** (-height - power)).toFixed(1);
  if (digits === "10.0") [digits, power] = ["1.0", power + 1];
  if (power >= -3) return (digits * 10 ** power).toFixed(1 - power);
  return `${digits}×10⁻${[...String(-power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("")}`;
}

function qText(height) {
  return height > 300 ? "<10⁻³⁰⁰" : pText(height);
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// Fills in XForms on the engine of ODK Web Forms. ../xforms.py runs it and defines the JSON.

import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { JSDOM } from 'jsdom';

// The engine is built for a browser, and reads these globals as it is imported.
const { window } = new JSDOM();
const BROWSER_GLOBALS = [
  'document', 'DOMParser', 'XMLSerializer', 'Attr', 'Comment', 'Document', 'Element', 'Node', 'Text', 'XMLDocument',
];
for (const name of BROWSER_GLOBALS) globalThis[name] = window[name];
globalThis.require = createRequire(import.meta.url);
globalThis.__dirname = dirname(fileURLToPath(import.meta.resolve('@getodk/xforms-engine')));
console.log = console.error; // Standard output carries the results alone.
const { loadForm } = await import('@getodk/xforms-engine');

const leafName = (reference) => reference.split('/').at(-1);

/** Yields the relevant groups and questions in order, so an answer decides what follows it. */
function* walk(parent) {
  for (const node of parent.currentState.children ?? []) {
    if (node.definition.bodyElement && node.currentState.relevant) {
      yield [leafName(node.currentState.reference), node];
      yield* walk(node);
    }
  }
}

function enter(node, text) {
  if (text === undefined || node.currentState.readonly) return false;
  if (node.nodeType === 'input') node.setValue(text);
  else if (node.nodeType === 'select' && text === '') node.selectValues([]);
  else if (node.nodeType === 'select' && node.getValueOption(text)) node.selectValues([text]);
  else return false;
  return true;
}

/** The text after Web Forms has read it as Markdown. Any styling that it found is left as a tag. */
function render(nodes = []) {
  return nodes.map((node) => {
    if (node.role === 'line-break') return '\n';
    if (node.role !== 'parent') return node.value ?? `<html>${node.unsafeHtml}`;
    const inner = render(node.children);
    return node.elementName === 'p' ? `${inner}\n\n` : `<${node.elementName}>${inner}`;
  }).join('');
}

function show({ currentState: { label, hint, valueOptions } }) {
  // Pairs, since an object would sort choices whose codes are numbers.
  const choices = (valueOptions ?? []).map((choice) => [choice.value, choice.label.asString]);
  const rendered = [label, ...(valueOptions ?? []).map((choice) => choice.label)].map((text) => render(text?.formatted));
  return { label: label?.asString, hint: hint?.asString, choices, rendered };
}

function describe({ reference, violation: { condition, message } }) {
  return [leafName(reference), { kind: condition, message: condition === 'constraint' ? message?.asString : null }];
}

function switchTo(root, language) {
  const wanted = root.languages.find((each) => each.language.endsWith(`(${language})`));
  if (!wanted) throw new Error(`The form has no language ${language}`);
  root.setLanguage(wanted);
}

async function fill(root, { answers, language, closing }) {
  if (language) switchTo(root, language);
  const entered = [];
  for (const [name, node] of walk(root)) {
    if (enter(node, answers[name])) entered.push(name);
  }
  if (closing) switchTo(root, closing);
  const payload = await root.prepareInstancePayload();
  return {
    xml: await payload.data[0].get('xml_submission_file').text(),
    entered,
    shown: Object.fromEntries([...walk(root)].map(([name, node]) => [name, show(node)])),
    violations: Object.fromEntries(root.validationState.violations.map(describe)),
  };
}

const results = [];
for (const { xform, media, cases } of await json(process.stdin)) {
  const fetchFormAttachment = async ({ href }) =>
    new Response(await readFile(join(media, leafName(href))), { headers: { 'Content-Type': 'text/csv' } });
  const form = await loadForm(xform, { fetchFormAttachment });
  if (form.status === 'failure') throw form.error;
  const filled = [];
  for (const each of cases) filled.push(await fill(form.resetInstance().root, each));
  results.push(filled);
}
process.stdout.write(JSON.stringify(results));

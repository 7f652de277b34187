// The list of edits, and the buttons that undo, save and load them.
import { counted, listed } from '../../../base/wording.js';
import { EDITS_FORMAT, type Edit, type Edits, editsSchema } from '../edits.js';
import { checkedSteps } from '../steps.js';
import { attempt, element, part } from './dom.js';
import type { Session } from './session.js';

const FILE_NAME = 'edits.json';

export function describeEdit(session: Session, edit: Edit): string {
  const { actions, series } = session.review;
  const action = actions.find(({ id }) => id === edit.action);
  const labels = edit.targets.map((target) => series.find(({ id }) => id === target.series)?.label ?? '');
  const points = action?.scope === 'tab' ? '' : `${counted(session.pointCountOf(edit), 'point')} of `;
  return `${action?.label}: ${points}${listed([...new Set(labels)], 2)}`;
}

export function showHistory(session: Session): void {
  const items = session.edits.map((edit) => {
    const onclick = (): Promise<void> =>
      attempt(() => {
        session.replace(session.edits.filter((other) => other !== edit));
        return 'That edit was taken back.';
      });
    const button = element('button', { title: 'Take this edit back', ariaLabel: 'Take back', onclick }, '×');
    const fields = Object.entries(edit.fields).map(([id, value]) => `${id}: ${String(value) || 'none'}`);
    const details = [edit.by, edit.reason, ...(fields.length < 5 ? fields : [])].filter(Boolean).join(' · ');
    return element('li', {}, button, describeEdit(session, edit), element('small', {}, details));
  });
  part('history').replaceChildren(...items.reverse());
  part('undo').disabled = !session.canUndo;
  part('start-over').disabled = session.isAtOpening;
}

function save(session: Session, fingerprint: string): string {
  const { job, title, settings = {} } = session.review;
  const saved: Edits = { job, title, fingerprint, settings, edits: [...session.edits] };
  const text = JSON.stringify({ format: EDITS_FORMAT.name, version: EDITS_FORMAT.version, ...saved }, null, 2);
  // A span reads best on one line.
  const content = `${text.replace(/\[\n\s+("\d{4}-[^"]+"),\n\s+("\d{4}-[^"]+")\n\s+\]/g, '[$1, $2]')}\n`;
  const href = URL.createObjectURL(new Blob([content], { type: 'application/json' }));
  element('a', { href, download: FILE_NAME }).click();
  session.markSaved();
  return `Saved ${counted(saved.edits.length, 'edit')} as ${FILE_NAME}.`;
}

function parsedEdits(name: string, text: string): Edits {
  let content: { format?: unknown; version?: unknown } | undefined;
  try {
    content = JSON.parse(text);
  } catch {
    // It is refused below, like any other file.
  }
  if (content?.format !== EDITS_FORMAT.name) throw new Error(`${name} is not a file that "Save edits" wrote`);
  if (Number(content.version) > EDITS_FORMAT.version)
    throw new Error(`${name} is from a newer landsift. Make this page again with that one`);
  const { data, error } = editsSchema.safeParse(content);
  if (!data) throw new Error(`${name} is damaged, at ${error?.issues[0].path.join('.')}`);
  return data;
}

async function load(session: Session, fingerprint: string, file: File): Promise<string> {
  const saved = parsedEdits(file.name, await file.text());
  checkedSteps(file.name, saved, session.review, fingerprint);
  session.replace(saved.edits);
  session.markSaved();
  return `Loaded ${counted(saved.edits.length, 'edit')} from ${file.name}.`;
}

export function setUpHistory(session: Session, fingerprint: string): void {
  const picker = part('file');
  part('undo').onclick = () =>
    attempt(() => {
      session.undo();
      return 'Undone.';
    });
  part('start-over').onclick = () =>
    attempt(() => {
      session.startOver();
      return 'The page is as it opened. Undo brings the edits back.';
    });
  part('save').onclick = () => attempt(() => save(session, fingerprint));
  part('load').onclick = () => picker.click();
  picker.onchange = async () => {
    const file = picker.files?.[0];
    if (file) await attempt(() => load(session, fingerprint, file));
    picker.value = '';
  };
  addEventListener('keydown', ({ key, ctrlKey, metaKey, target }) => {
    if (key === 'z' && (ctrlKey || metaKey) && !(target instanceof HTMLInputElement)) part('undo').click();
  });
  addEventListener('beforeunload', (event) => {
    if (!session.isSaved) event.preventDefault();
  });
}

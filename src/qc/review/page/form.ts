// The form that turns a selection into an edit.

import { counted, formatCount } from '../../../base/wording.js';
import { formatTime } from '../../../table/time-cells.js';
import { formatWallTime } from '../../wall-time.js';
import type { Edit } from '../edits.js';
import type { Action } from '../review.js';
import type { Display } from './display.js';
import { attempt, optionsOf, part } from './dom.js';
import { showFields } from './fields.js';
import { describeEdit } from './history.js';
import { targetsOf } from './targets.js';

function filledText(id: string, request: string): string {
  const text = part(id).value.trim();
  if (text !== '') return text;
  part(id).focus();
  throw new Error(request);
}

function editOf(display: Display, action: Action, fields: Edit['fields']): Edit {
  const targets = targetsOf(display, action);
  const reason = action.scope === 'tab' ? part('reason').value.trim() : filledText('reason', 'Give a reason');
  const by = filledText('reviewer', 'Give your name, for the log');
  return { action: action.id, by, at: formatTime(1000 * Math.floor(Date.now() / 1000)), reason, fields, targets };
}

/** The first and the last selected point are also the ends of a period. */
function showSelection({ selection, zone }: Display): void {
  const count = [...selection.values()].reduce((sum, rows) => sum + rows.length, 0);
  part('selected').textContent = `${counted(count, 'point')} selected`;
  part('clear').disabled = count === 0;
  const ends = [...selection].flatMap(([{ times }, rows]) => [times[rows[0]], times[rows[rows.length - 1]]]);
  part('start').value = count > 0 ? formatWallTime(Math.min(...ends), zone) : '';
  part('end').value = count > 1 ? formatWallTime(Math.max(...ends), zone) : '';
}

/** Gives the function that renews it, for another tab or other edits. */
export function setUpForm(display: Display): () => void {
  const { session } = display;
  const menu = part<HTMLSelectElement>('action');
  const chosen = (): Action => session.review.actions[menu.selectedIndex];
  let readFields: () => Edit['fields'];
  const showAction = (entered?: Edit['fields']): void => {
    const { scope, canLink, fields = [] } = chosen();
    part('period').hidden = scope !== 'period';
    part('linked-label').hidden = !canLink;
    readFields = showFields(fields, entered ?? session.viewOf(display.tabSeries[0]).fields);
  };
  menu.append(...optionsOf(session.review.actions));
  menu.onchange = () => showAction();
  showAction();
  display.onSelect = () => showSelection(display);
  part('clear').onclick = () => display.select([]);
  part('apply').onclick = () =>
    attempt(() => {
      const edit = editOf(display, chosen(), readFields());
      let outcome = '';
      if (chosen().countsChanges) outcome = `, of which ${formatCount(session.addCounting(edit))} changed`;
      else session.replace([...session.edits, edit]);
      display.select([]);
      return `${describeEdit(session, edit)}${outcome}.`;
    });
  // What was entered for points serves the next ones too.
  return () => showAction(chosen().scope === 'points' ? readFields() : undefined);
}

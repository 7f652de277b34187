import { messageOf } from '../../../base/errors.js';
import type { Choice } from '../review.js';

/** One of the fixed parts that layout.ts has. */
export function part<Kind extends HTMLElement = HTMLInputElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function optionsOf(choices: readonly Choice[]): HTMLOptionElement[] {
  return choices.map(({ id, label }) => new Option(label, id));
}

/** Does what the user asked for, and shows the message that it gives or throws. */
export async function attempt(work: () => string | Promise<string>): Promise<void> {
  const status = part('status');
  try {
    status.textContent = await work();
    status.className = '';
  } catch (error) {
    status.textContent = messageOf(error).replace(/\.?$/, '.');
    status.className = 'error';
  }
}

/** Clears a canvas, and gives a pen that draws on it in CSS pixels at the screen's resolution. */
export function freshPen(canvas: HTMLCanvasElement, width: number, height: number): CanvasRenderingContext2D {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

// A flag that is given twice adds up, or else the user is told that only the last counts.
import { isDeepStrictEqual } from 'node:util';
import type { Command, Option } from 'commander';
import { printLabelled } from '../terminal/terminal.js';

/** Whether the flag's parser takes account of its earlier value. */
function addsUp(option: Option, text: string, value: unknown): boolean {
  try {
    return (
      option.variadic || (option.parseArg !== undefined && !isDeepStrictEqual(option.parseArg(text, undefined), value))
    );
  } catch {
    return true;
  }
}

/** Released commands took a repeated flag, so it cannot be refused. */
export function warnOfRepeatedFlags(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    let earlier: string | undefined;
    command.on(`option:${option.name()}`, (text: string) => {
      const isLost = earlier !== undefined && earlier !== text;
      if (isLost && !addsUp(option, text, command.getOptionValue(option.attributeName())))
        printLabelled('warning', `${option.long} is given more than once, and only the last counts. Give it once.`);
      earlier = text;
    });
  }
}

#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { createProgram } from './program.js';
import { EXIT, interruption, listenForInterruption } from './terminal/exit.js';
import { printError } from './terminal/terminal.js';

// A reader that has seen enough, such as head, is no fault, and the outputs are still wanted.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exitCode = EXIT.couldNotRun;
  });
}
listenForInterruption();

try {
  // UncoverML spells one flag with a single dash.
  const words = process.argv.slice(2).map((word) => (word === '-csv' ? '--csvfile' : word));
  // Commander's own help command looks only one level down.
  const meant = words[0] === 'help' ? [...words.slice(1), '--help'] : words;
  await createProgram(meant[0]).parseAsync(meant, { from: 'user' });
} catch (error) {
  if (interruption.aborted) {
    printError('Interrupted. Unfinished outputs were removed.');
  } else if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.couldNotRun;
  } else {
    const isBug = !(error instanceof InputError);
    printError(
      isBug
        ? `This is a bug in landsift ${VERSION}. Please report it.\n${(error as Error)?.stack ?? error}`
        : error.message,
    );
    process.exitCode = EXIT.couldNotRun;
  }
}

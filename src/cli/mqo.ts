import { Command } from 'commander';

export function mqoCommand(): Command {
  return new Command('mqo').description('Evaluate an air-quality model against its quality objective');
}

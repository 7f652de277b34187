import { Command } from 'commander';

export function litterCommand(): Command {
  return new Command('litter').description('Analyse litter surveys');
}

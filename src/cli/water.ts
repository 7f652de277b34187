import { Command } from 'commander';

export function waterCommand(): Command {
  return new Command('water').description('Check water samples, and find their outliers');
}

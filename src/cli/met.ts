import { Command } from 'commander';

export function metCommand(): Command {
  return new Command('met').description('Check and gap-fill weather station data');
}

import { Command } from 'commander';

export function sensorCommand(): Command {
  return new Command('sensor').description('Check, flag and correct continuous sensor data');
}

// Installs and builds a checkout. Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';

/** @param {string} command */
function run(command) {
  // Standard output is kept for the command that follows the set-up.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const installedLock = 'node_modules/.package-lock.json';
const isInstalled =
  existsSync(installedLock) && statSync(installedLock).mtimeMs >= statSync('package-lock.json').mtimeMs;
if (!isInstalled) run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
run('npm run --silent build');

// Commands and Redis servers that run beside a test, on loopback.
import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { afterEach, expect, vi } from 'vitest';
import { CLI } from './tools.js';

export const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Whatever these start is killed after each test. */
export function background() {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((each) => each.stop('SIGKILL'))));

  function start(command, args, { env = {}, cwd = undefined } = {}) {
    const child = spawn(command, args.map(String), { cwd, env: { ...process.env, ...env } });
    const seen = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].on('data', (text) => {
        seen[name] += text;
      });
    }
    const ended = new Promise((resolve) => child.on('close', (status) => resolve({ ...seen, status })));
    const started = {
      seen,
      ended,
      says: (text) => until(() => expect(seen.stdout + seen.stderr).toContain(text)),
      stop(signal = 'SIGTERM') {
        child.kill(signal);
        return ended;
      },
    };
    running.push(started);
    return started;
  }

  /** With a certificate, it speaks only TLS. */
  async function startRedis({ settings = [], certificate = undefined, port = undefined } = {}) {
    port ??= await freePort();
    const { path, keyPath } = certificate ?? {};
    const listening = certificate
      ? [
          '--port',
          0,
          '--tls-port',
          port,
          '--tls-cert-file',
          path,
          '--tls-key-file',
          keyPath,
          '--tls-auth-clients',
          'no',
        ]
      : ['--port', port];
    const server = start('redis-server', [...listening, '--bind', '127.0.0.1', '--save', '', ...settings]);
    await server.says('Ready to accept connections');
    return { ...server, port, url: `${certificate ? 'rediss' : 'redis'}://127.0.0.1:${port}` };
  }

  return { startRedis, start, startLandsift: (args, options = {}) => start(process.execPath, [CLI, ...args], options) };
}

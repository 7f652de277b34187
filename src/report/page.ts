// The shell of every HTML page: one file that fetches nothing.
import { createHash } from 'node:crypto';

/** All but `policy` are HTML already. */
export interface Page {
  title: string;
  style: string;
  body: string;
  /** What it may load or run, which is otherwise nothing. */
  policy: readonly string[];
}

/** Allows that very script or style, as a source in a policy. */
export function hashSource(code: string): string {
  return `'sha256-${createHash('sha256').update(code).digest('base64')}'`;
}

export function pageHtml({ title, style, body, policy }: Page): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${["default-src 'none'", ...policy].join('; ')}">
<title>${title}</title>
<style>${style}</style>
</head>
<body>${body}</body>
</html>
`;
}

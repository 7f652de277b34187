import type { core } from 'zod/mini';

/** "classes[2].mean should be an array", from a schema's first complaint. */
export function describeIssue({ issues: [issue] }: core.$ZodError): string {
  const place = issue.path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const subject = place.replace(/^\./, '') || 'the top level';
  if (issue.message !== 'Invalid input') return `${subject} ${issue.message}`;
  return `${subject} ${issue.code === 'invalid_type' ? `should be of type ${issue.expected}` : 'has a value that is not allowed'}`;
}

// Small pieces of English that messages share.

export function formatCount(count: number): string {
  // By hand, because the first use of Intl costs 15 ms.
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Hectares. */
export function formatArea(area: number): string {
  const [whole, decimals] = area.toFixed(area > 0 && area < 1 ? 4 : 2).split('.');
  return `${formatCount(Number(whole))}.${decimals}`;
}

export function formatPercent(fraction: number, decimals = 1): string {
  return `${(100 * fraction).toFixed(decimals)}%`;
}

/** "1 band", "7 bands". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

/** "a, b, c", cut short after `limit` items. */
export function listed(items: readonly (string | number)[], limit = 20): string {
  if (items.length <= limit) return items.join(', ');
  return `${items.slice(0, limit).join(', ')} and ${formatCount(items.length - limit)} more`;
}

export function quoted(text: string): string {
  return JSON.stringify(text);
}

/** A number with no more digits than a message needs. */
export function rounded(value: number, digits = 10): string {
  return String(Number(value.toPrecision(digits)));
}

const FOLDERS = /(?<=^|[\s'"`(])(?:file:\/\/|\\\\\?\\)?(?:[a-z]:)?[/\\](?:[^/\\:'"`]*[/\\])+/gi;

/** Cuts each absolute path in a message down to its last part. */
export function withoutFolders(message: string): string {
  return message.replace(FOLDERS, '');
}

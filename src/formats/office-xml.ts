// What Office Open XML packages share, be they workbooks or documents.

export const SCHEMAS = 'http://schemas.openxmlformats.org';
export const RELATION_SCHEMA = `${SCHEMAS}/officeDocument/2006/relationships`;

/** The entry of [Content_Types].xml for the parts that `relationsXml` makes. */
export const RELATIONS_TYPE =
  '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>';

/** A .rels part. The links' IDs are rId1, rId2 and so on. */
export function relationsXml(links: readonly (readonly [type: string, target: string])[]): string {
  const items = links.map(
    ([type, target], index) =>
      `<Relationship Id="rId${index + 1}" Type="${RELATION_SCHEMA}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

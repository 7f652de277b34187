import { SaxesParser } from 'saxes';

/** Names are without their namespace prefix. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: XmlElement[];
}

const MAX_DEPTH = 200;

/** The root of a small XML document. Throws if it is not well-formed. */
export function parseXml(text: string): XmlElement {
  const open: XmlElement[] = [{ name: '', attributes: {}, text: '', children: [] }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name: name.replace(/^.*:/, ''), attributes, text: '', children: [] };
    open[0].children.push(element);
    if (open.unshift(element) > MAX_DEPTH) throw new Error('its elements nest too deeply');
  });
  const addText = (content: string): void => {
    open[0].text += content;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => open.shift());
  parser.write(text).close();
  return open[0].children[0];
}

export function childrenNamed(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter((child) => child.name === name);
}

export function descendantsNamed(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.flatMap((child) => (child.name === name ? [child] : descendantsNamed(child, name)));
}

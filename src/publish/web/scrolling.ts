/** A whole start tag, as the sanitiser writes it. A `<` inside an attribute's value is not escaped. */
const START_TAG = /<([a-z]\w*)([^>"]*(?:"[^"]*"[^>"]*)*)>/g;

/** Lets the keyboard reach the parts of sanitised HTML that scroll when they are too wide. */
export function withScrollStops(html: string): string {
  return html.replace(START_TAG, (tag, name: string, attributes: string) =>
    name === 'table' || name === 'pre' || (name === 'math' && attributes.includes('display="block"'))
      ? `<${name} tabindex="0"${attributes}>`
      : tag,
  );
}

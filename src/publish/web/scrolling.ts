/** A whole start tag, as the sanitiser writes it. A `<` inside an attribute's value is not escaped. */
const START_TAG = /<([a-z]\w*)([^>"]*(?:"[^"]*"[^>"]*)*)>/g;
/** A run of Japanese or Chinese text that is longer than a name or a heading. It has no spaces to wrap at. */
const SENTENCE = /[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff60]{12}/;
const LOOK_AHEAD = 1000;

/**
 * Makes the parts of sanitised HTML that may scroll reachable by keyboard. It also marks the table cells that hold
 * Japanese or Chinese sentences, so that they can wrap, since our tables otherwise never break inside a word.
 */
export function makeScrollable(html: string): string {
  return html.replace(START_TAG, (tag, name: string, attributes: string, at: number) => {
    if (name === 'table' || name === 'pre' || (name === 'math' && attributes.includes('display="block"')))
      return `<${name} tabindex="0"${attributes}>`;
    const [cell = ''] = /^(t[dh]|caption)$/.test(name) ? html.slice(at, at + LOOK_AHEAD).split(`</${name}>`, 1) : [];
    return SENTENCE.test(cell.replace(/<[^<>]*>|[!-~]/g, '')) ? `<${name} class="sentences"${attributes}>` : tag;
  });
}

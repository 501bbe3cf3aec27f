/** HTML leaves many tags open, and only the innermost few matter. */
const MAX_OPEN = 16;

/** Follows the literal text of a template, to tell whether a variable stands in text, a tag, a comment or CDATA. */
export class MarkupPosition {
  kind: 'text' | 'tag' | 'comment' | 'cdata' = 'text';
  /** The start tag that is being written. */
  private tag = '';
  private quote = '';
  /** The start tags that are not yet closed. HTML omits many end tags, so only the last one is reliable. */
  private open: string[] = [];
  /** A quote opens a value only after an equals sign. */
  private isAfterEquals = false;

  /** The start tag of the innermost open element. */
  get element(): string {
    return this.open.at(-1) ?? '';
  }

  /** Whether the position is inside a tag, and outside any quotes. */
  get isUnquoted(): boolean {
    return this.kind === 'tag' && this.quote === '';
  }

  copy(): MarkupPosition {
    return Object.assign(new MarkupPosition(), this);
  }

  advance(text: string): void {
    for (const [part] of text.matchAll(/<!\[CDATA\[|\]\]>|<!--|-->|<\/?[a-z]|[^<>"'\]-]+|./gis)) {
      if (this.kind === 'tag') this.#advanceInTag(part);
      else if (this.kind === 'cdata') this.kind = part === ']]>' ? 'text' : 'cdata';
      else if (this.kind === 'comment') this.kind = part === '-->' ? 'text' : 'comment';
      else if (/^<script\b/i.test(this.element) && !/^<\/s/i.test(part)) continue;
      else if (part === '<!--') this.kind = 'comment';
      else if (part.startsWith('<![')) this.kind = 'cdata';
      else if (/^<./.test(part)) [this.kind, this.tag] = ['tag', part];
    }
  }

  #advanceInTag(part: string): void {
    this.tag += part;
    if (part === this.quote) this.quote = '';
    else if (this.quote === '' && this.isAfterEquals && /^["']$/.test(part)) this.quote = part;
    else if (this.quote === '' && part.endsWith('>')) {
      this.kind = 'text';
      if (this.tag.startsWith('</')) this.open = this.open.slice(0, -1);
      else if (!this.tag.endsWith('/>')) this.open = [...this.open.slice(-MAX_OPEN), this.tag];
    }
    this.isAfterEquals = part.trimEnd().endsWith('=');
  }
}

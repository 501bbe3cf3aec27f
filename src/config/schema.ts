import { readFileSync } from 'node:fs';
import { Ajv, type ErrorObject } from 'ajv';
import { ValueError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { PACKAGE_ROOT } from '../base/package.js';
import { unknownKeyReason } from '../base/suggest.js';
import { keys } from '../i18n/en/keys.js';
import { type Message, msg } from '../i18n/message.js';
import { KEYS, KINDS, type NamedKey } from '../model/source-keys.js';
import type { WrittenSettings } from './written.js';

export const SCHEMA_FILE = new URL('config/hinad.schema.json', PACKAGE_ROOT);

export function schemaOfKey({ name, type, default: fallback }: NamedKey): Record<string, unknown> {
  return { description: keys[name].hint, ...type.schema, ...(typeof fallback !== 'object' && { default: fallback }) };
}

/** The schema in `SCHEMA_FILE`, with the sources' keys taken from `KEYS`. The file's copy of them is for editors. */
export function settingsSchema(): object {
  const schema = JSON.parse(readFileSync(SCHEMA_FILE, 'utf8'));
  for (const kind of KINDS) {
    const { items } = schema.properties[`${kind}s`];
    const properties = Object.fromEntries(KEYS[kind].map((key) => [key.name, schemaOfKey(key)]));
    items.properties = { url: items.properties.url, ...properties };
  }
  return schema;
}

const validator = lazy(() => {
  // Validating the schema itself would take longer than all the rest of a start, so a test does that.
  const ajv = new Ajv({
    verbose: true,
    allErrors: true,
    allowUnionTypes: true,
    validateSchema: false,
    code: { optimize: false },
  });
  return ajv.compile<WrittenSettings>(settingsSchema());
});

/** Checks the shape of the settings, and throws a `ValueError` for the first mistake. */
export function checkShape(value: unknown): WrittenSettings {
  const settings = withoutEmptyKeys(value ?? {});
  const validate = validator();
  if (validate(settings)) return settings;
  // A misspelt key also makes its right spelling missing, and the misspelling is the cause.
  const errors = validate.errors ?? [];
  throw toValueError(errors.find(({ keyword }) => keyword === 'additionalProperties') ?? errors[0]);
}

/**
 * Makes `peers:` with nothing under it the same as no `peers`. Two kinds of empty key are kept, so that they can be
 * reported: a page's `select: #id`, whose value YAML reads as a comment, and a key with its value run into it, `a:b`.
 */
function withoutEmptyKeys(value: unknown, parent?: string): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutEmptyKeys(item, parent));
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(
    ([key, item]) => item !== null || /[:：]/.test(key) || (parent === 'pages' && key === 'select'),
  );
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutEmptyKeys(item ?? '', key)]));
}

const TYPE_NAMES: Record<string, Message> = {
  array: msg('type-array'),
  boolean: msg('type-boolean'),
  integer: msg('type-integer'),
  number: msg('type-number'),
  object: msg('type-object'),
  string: msg('type-string'),
};

function toValueError(error: ErrorObject | undefined): ValueError {
  const { instancePath = '', keyword, params = {}, parentSchema } = error ?? {};
  const path = instancePath
    .split('/')
    .slice(1)
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step));

  switch (keyword) {
    case 'additionalProperties': {
      const key = params.additionalProperty;
      return new ValueError([...path, key], unknownKeyReason(key, Object.keys(parentSchema?.properties ?? {})));
    }
    case 'required': {
      const key = params.missingProperty;
      return new ValueError([...path, ...(key === 'node' ? [key, 'url'] : [key])], msg('required'));
    }
    case 'type': {
      const kind = [params.type].flat().flatMap((type) => TYPE_NAMES[type] ?? []);
      const types = parentSchema?.examples ? msg('such-as', { kind, example: parentSchema.examples[0] }) : kind;
      return new ValueError(path, path.length > 0 ? msg('wrong-type', { types }) : msg('not-settings'));
    }
    case 'enum':
      return new ValueError(path, msg('not-a-choice', { choices: params.allowedValues }));
    case 'minimum':
    case 'maximum':
      return new ValueError(path, msg('out-of-range', { comparison: params.comparison, limit: params.limit }));
    default:
      // The schema's other keywords are minLength and minItems.
      return new ValueError(path, msg('empty'));
  }
}

import { readFileSync } from 'node:fs';
import { Ajv, type ErrorObject } from 'ajv';
import { ValueError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { PACKAGE_ROOT } from '../base/package.js';
import { unknownKeyReason } from '../base/suggest.js';
import type { WrittenSettings } from './written.js';

export const SCHEMA_FILE = new URL('config/hinad.schema.json', PACKAGE_ROOT);

const validator = lazy(() => {
  // A test checks the schema itself, which would take longer here than all the rest of a start.
  const ajv = new Ajv({
    verbose: true,
    allErrors: true,
    allowUnionTypes: true,
    validateSchema: false,
    code: { optimize: false },
  });
  return ajv.compile<WrittenSettings>(JSON.parse(readFileSync(SCHEMA_FILE, 'utf8')));
});

/** Checks the shape of the settings, and throws a `ValueError` for the first mistake. */
export function checkShape(value: unknown): WrittenSettings {
  const settings = withoutEmptyKeys(value ?? {});
  const validate = validator();
  if (validate(settings)) return settings;
  // A misspelt key also makes its right spelling missing, and the misspelling is the cause.
  const errors = validate.errors ?? [];
  throw explain(errors.find(({ keyword }) => keyword === 'additionalProperties') ?? errors[0]);
}

/**
 * `peers:` with nothing under it is the same as no `peers`. A page's empty `select` stays, since `#id` reads as one.
 * So does a key with a colon in it, which is a key and its value run together.
 */
function withoutEmptyKeys(value: unknown, parent?: string): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutEmptyKeys(item, parent));
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(
    ([key, item]) => item !== null || /[:：]/.test(key) || (parent === 'pages' && key === 'select'),
  );
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutEmptyKeys(item ?? '', key)]));
}

const TYPE_NAMES: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  integer: 'a whole number',
  number: 'a number',
  object: 'a mapping of keys to values',
  string: 'text',
};

function explain(error: ErrorObject | undefined): ValueError {
  const { instancePath = '', keyword, params = {}, parentSchema, message } = error ?? {};
  const path = instancePath
    .split('/')
    .slice(1)
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step));
  const example = parentSchema?.examples ? `, such as ${parentSchema.examples[0]}` : '';

  switch (keyword) {
    case 'additionalProperties': {
      const key = params.additionalProperty;
      return new ValueError([...path, key], unknownKeyReason(key, Object.keys(parentSchema?.properties ?? {})));
    }
    case 'required':
      return new ValueError(
        [...path, ...(params.missingProperty === 'node' ? ['node', 'url'] : [params.missingProperty])],
        'is required',
      );
    case 'type': {
      const names = [params.type].flat().flatMap((type) => TYPE_NAMES[type] ?? []);
      return new ValueError(path, `${path.length > 0 ? '' : 'the settings '}must be ${names.join(' or ')}${example}`);
    }
    case 'enum':
      return new ValueError(path, `must be one of ${params.allowedValues.join(', ')}`);
    case 'minLength':
      return new ValueError(path, 'is empty');
    default:
      return new ValueError(path, message ?? 'is wrong');
  }
}

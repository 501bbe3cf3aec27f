// The OpenAPI document. The keys of a source are generated from `KEYS`.

import { VERSION } from '../../base/package.js';
import { schemaOfKey } from '../../config/schema.js';
import { RESULTS } from '../../manage/records.js';
import { remoteKeysOf } from '../../manage/remote.js';
import { KINDS } from '../../model/source-keys.js';
import { HEALTH_STATES } from '../../model/status.js';

const [string, integer, boolean] = ['string', 'integer', 'boolean'].map((type) => ({ type }));
const [stringOrNull, timeOrNull] = [{ type: ['string', 'null'] }, { type: ['string', 'null'], format: 'date-time' }];
const listOf = (items: unknown) => ({ type: 'array', items });
const objectOf = (properties: object, required = Object.keys(properties)) => ({ type: 'object', properties, required });
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const json = (schema: object) => ({ content: { 'application/json': { schema } } });

function schemas() {
  const kinds = (name: string) => KINDS.filter((kind) => remoteKeysOf(kind).some((key) => key.name === name));
  const described = KINDS.flatMap((kind) => remoteKeysOf(kind)).map((key) => {
    // Defaults are left out, since a generated client would send them and so write them into the settings.
    const { default: _, ...schema } = schemaOfKey(key);
    return [key.name, { ...schema, 'x-kinds': kinds(key.name) }] as const;
  });
  const keys = Object.fromEntries(described);
  const keysOrNull = Object.fromEntries(
    described.map(([name, schema]) => [name, { anyOf: [schema, { type: 'null' }] }]),
  );
  const coded = objectOf({ code: string, values: { type: 'object' } }, ['code']);
  const health = {
    id: string,
    kind: { enum: KINDS },
    name: string,
    url: string,
    state: { enum: HEALTH_STATES },
    lastTry: timeOrNull,
    lastSuccess: timeOrNull,
    nextTry: timeOrNull,
    listening: { type: 'boolean' },
    failures: integer,
    error: stringOrNull,
    codedError: { anyOf: [coded, { type: 'null' }] },
    notes: listOf(string),
    codedNotes: listOf(coded),
    blocks: integer,
    published: integer,
    dropped: { type: 'object', additionalProperties: integer },
  };
  const source = {
    ...health,
    title: stringOrNull,
    settings: objectOf(keys, []),
    hiddenKeys: listOf(string),
    inList: boolean,
    denied: boolean,
    movedTo: stringOrNull,
  };
  return {
    Source: objectOf({ ...source, text: listOf(string), spared: integer }, Object.keys(source)),
    NewSource: { ...objectOf({ url: string, kind: health.kind, ...keys }, ['url']), additionalProperties: false },
    Edit: { ...objectOf({ url: string, dropCredentials: boolean, ...keysOrNull }, []), additionalProperties: false },
    Check: objectOf({ result: { enum: RESULTS }, excerpt: stringOrNull, ...health }),
    Change: objectOf({ time: { ...string, format: 'date-time' }, added: listOf(string), removed: listOf(string) }),
    Errors: objectOf({ errors: listOf(objectOf({ code: string, field: stringOrNull, message: string })) }),
  };
}

type Responses = Record<number, [description: string, schema?: object]>;

function operation(operationId: string, summary: string, byStatus: Responses, body?: string) {
  const responses = Object.entries(byStatus).map(([status, [description, schema]]) => [
    status,
    { description, ...(schema && json(schema)) },
  ]);
  const description = '401: no token. 404: no such source. 409: the files have a mistake. 422: the request has.';
  return {
    operationId,
    summary,
    ...(body && { requestBody: { required: true, ...json(ref(body)) } }),
    responses: { ...Object.fromEntries(responses), '4XX': { description, ...json(ref('Errors')) } },
  };
}

export function openApiDocument(): object {
  const [source, parameters] = [ref('Source'), [{ name: 'id', in: 'path', required: true, schema: string }]];
  const [all, changes] = [objectOf({ sources: listOf(source) }), objectOf({ changes: listOf(ref('Change')) })];
  const added = { 201: ['It was added.', source], 200: ['It was followed already.', source] } satisfies Responses;
  return {
    openapi: '3.1.0',
    info: { title: 'hinad', version: VERSION, description: 'The sources of a node. `hinad token` prints a token.' },
    // The address is relative to this document, so that it is also right behind a proxy.
    servers: [{ url: '..' }],
    security: [{ token: [] }],
    paths: {
      '/api/sources': {
        get: operation('listSources', 'List every source', { 200: ['Private ones too.', all] }),
        post: operation('addSource', 'Follow an address', added, 'NewSource'),
      },
      '/api/sources/{id}': {
        parameters,
        get: operation('getSource', 'Read a source', { 200: ['A page has its text.', source] }),
        patch: operation('editSource', 'Set keys, or move it', { 200: ['A move gives it a new id.', source] }, 'Edit'),
        delete: operation('removeSource', 'Stop following it', { 204: ['Its history stays for 30 days.'] }),
      },
      '/api/sources/{id}/check': {
        parameters,
        post: operation('checkSource', 'Check it now', { 200: ['What came of it.', ref('Check')] }),
      },
      '/api/sources/{id}/accept': {
        parameters,
        post: operation('acceptStandIn', 'Take what stands in for a page as the page', {
          200: ['What came of its check.', ref('Check')],
        }),
      },
      '/api/sources/{id}/changes': {
        parameters,
        get: operation('listChanges', "List a page's changes", { 200: ['Newest first.', changes] }),
      },
    },
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, schemas: schemas() },
  };
}

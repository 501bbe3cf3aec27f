import { generateKeyPairSync } from 'node:crypto';
import { buildSignedBlock, formatPublicKey } from '../../src/formats/antenna/hina-di/signature.ts';
import { diText } from './blocks.js';
import { html, startMock } from './mock.js';

export function newKey() {
  const { privateKey } = generateKeyPairSync('ed25519');
  const sign = (origin, name, fields) => {
    const values = { URL: `http://page.example.jp/${name}`, Authorized: 'hinad/1', 'Authorized-url': origin };
    const signed = buildSignedBlock({ ...values, Method: 'GET/200', ...fields }, privateKey);
    return signed
      .fields()
      .map(([field, value]) => `${field}: ${value}\r\n`)
      .join('');
  };
  return { key: formatPublicKey(privateKey), sign };
}

/** A server that answers as a node with one signed block does. `card` changes what it says of itself. */
export async function startFriend(card = {}) {
  const [mock, { key, sign }] = [await startMock(), newKey()];
  const friend = {
    ...mock,
    key,
    sign: (name, fields) => sign(mock.url(), name, fields),
    claim(changes) {
      mock.routes['/api/node'] = JSON.stringify({ url: mock.url(), name: 'Hoshi', key, ...changes });
    },
  };
  mock.routes['/'] = html('<link rel="alternate" type="text/x-hina-di" href="hina.di">');
  mock.routes['/hina.di'] = diText(friend.sign(1));
  friend.claim(card);
  return friend;
}

import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { createApp } from '../../src/server/app.ts';
import { WaitingRoom } from '../../src/server/waiting-room.ts';
import { startMock } from './mock.js';

/** Serves a node from `openNode`, also after its restart. */
export function serveNode(node) {
  return startMock({
    '*': (request, response) => {
      const { site } = node.node;
      createApp({ site, room: new WaitingRoom(site), onError() {} }).callback()(request, response);
    },
  });
}

/** An answer as it came over the wire. */
export function ask(url, headers) {
  return new Promise((resolve, reject) => {
    get(url, { headers, agent: false }, async (answer) =>
      resolve({ status: answer.statusCode, headers: answer.headers, body: await buffer(answer) }),
    ).on('error', reject);
  });
}

/** A proxy that spoils the next delta in the way that its `fault` names. */
export async function faultyLink(upstream, random) {
  let earlier;
  const link = await startMock({
    '*': async (request) => {
      const answer = await ask(upstream.url(request.url), request.headers);
      link.statuses.push(answer.status);
      if (answer.status !== 226) return answer;
      const [{ fault }, previous] = [link, earlier];
      [link.fault, earlier] = [undefined, answer];
      if (fault === 'lost') return { status: 502 };
      if (fault === 'repeated') return previous ?? answer;
      if (!fault) return answer;
      // Mostly inside the gzip, where only the digest can tell.
      let body = Buffer.from(answer.body[0] === 0x1f && random(4) ? gunzipSync(answer.body) : answer.body);
      if (fault === 'cut') body = body.subarray(0, random(body.length));
      else body[random(body.length)] ^= 1 << random(8);
      return { ...answer, body, headers: { ...answer.headers, 'content-length': body.length } };
    },
  });
  return Object.assign(link, { statuses: [] });
}

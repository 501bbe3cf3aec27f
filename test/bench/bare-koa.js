// The least that Koa can do to send a file's bytes, or a 304. Usage: node bare-koa.js FILE
import { readFileSync } from 'node:fs';
import Koa from 'koa';

const body = readFileSync(process.argv[2]);
const app = new Koa().use((ctx) => {
  if (ctx.get('if-none-match')) ctx.status = 304;
  else ctx.body = body;
});
const server = app.listen(0, '127.0.0.1', () =>
  console.error(`listening on http://127.0.0.1:${server.address().port}/`),
);

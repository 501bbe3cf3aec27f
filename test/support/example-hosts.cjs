// Loaded before every command of a guide. Every host name leads to loopback, and the ports that the guides name are
// exchanged for the free ones in HINAD_TEST_PORTS. So a guide's addresses work as they are written.
const dns = require('node:dns');
const { syncBuiltinESMExports } = require('node:module');
const { Server, Socket } = require('node:net');

const PORTS = JSON.parse(process.env.HINAD_TEST_PORTS);

const { lookup } = dns;
dns.lookup = (_, ...rest) => lookup('127.0.0.1', ...rest);
syncBuiltinESMExports();

/** The port is the first argument or in it. `net.connect` passes its arguments on as one array. */
function exchangePort(first) {
  if (Array.isArray(first)) return Object.assign(first, { 0: exchangePort(first[0]) });
  if (typeof first !== 'object') return PORTS[first] ?? first;
  return first.port in PORTS ? { ...first, port: PORTS[first.port] } : first;
}

for (const [prototype, name] of [
  [Socket.prototype, 'connect'],
  [Server.prototype, 'listen'],
]) {
  const original = prototype[name];
  prototype[name] = function (first, ...rest) {
    return original.call(this, exchangePort(first), ...rest);
  };
}

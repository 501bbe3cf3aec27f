// Loaded before the command. `distant.test` gets two addresses: one that takes 400 ms to connect, and one with no route.
const dns = require('node:dns');
const { syncBuiltinESMExports } = require('node:module');

const ADDRESSES = [
  { address: '127.0.0.1', family: 4 },
  { address: '::1', family: 6 },
];
const { lookup } = dns;
dns.lookup = (host, options, done) =>
  host === 'distant.test' ? setImmediate(done, null, ADDRESSES) : lookup(host, options, done);
for (const { address, family } of ADDRESSES)
  dns.Resolver.prototype[`resolve${family}`] = (_, done) => setImmediate(done, null, [address]);
// The mail library asks only for the families that the machine has.
require('node:os').networkInterfaces = () => ({ eth0: ADDRESSES });
syncBuiltinESMExports();

// Loopback has no delay of its own, so the news of the connection is held back.
const { TCP } = process.binding('tcp_wrap');
const { connect } = TCP.prototype;
TCP.prototype.connect = function (request, ...target) {
  const { oncomplete } = request;
  request.oncomplete = (...result) => setTimeout(() => request.oncomplete && oncomplete(...result), 400);
  return connect.call(this, request, ...target);
};
TCP.prototype.connect6 = () => -require('node:os').constants.errno.ENETUNREACH;

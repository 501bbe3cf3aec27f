import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const CONFIG = `[ca]
default_ca = own
[own]
database = index
serial = serial
new_certs_dir = .
default_md = sha256
policy = policy
copy_extensions = copy
[policy]
commonName = supplied
[req]
distinguished_name = policy
`;

/** Has openssl make certificates that last for one file of tests. Each is `{ key, cert, path }`. */
export function certificateMaker() {
  const root = mkdtempSync(join(tmpdir(), 'hinad-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return (name, { issuer, isAuthority = false, names = 'IP:127.0.0.1', until = '20990101000000Z' } = {}) => {
    const cwd = join(root, name);
    mkdirSync(cwd);
    for (const [file, text] of Object.entries({ config: CONFIG, index: '', serial: '01' }))
      writeFileSync(join(cwd, file), text);
    const openssl = (words, ...more) => execFileSync('openssl', [...words.split(' '), ...more], { cwd, stdio: 'pipe' });
    const extension = isAuthority ? 'basicConstraints=critical,CA:TRUE' : `subjectAltName=${names}`;
    openssl(
      `req -config config -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out request -subj /CN=${name} -addext ${extension}`,
    );
    openssl(
      `ca -config config -batch -notext -in request -out cert.pem -startdate 20000101000000Z -enddate ${until}`,
      ...(issuer ? ['-cert', issuer.path, '-keyfile', join(issuer.path, '../key')] : ['-selfsign', '-keyfile', 'key']),
    );
    const read = (file) => readFileSync(join(cwd, file), 'utf8');
    return { key: read('key'), cert: read('cert.pem'), path: join(cwd, 'cert.pem') };
  };
}

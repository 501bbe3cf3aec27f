import { SCHEMA_FILE } from './schema.js';

/** New settings have this as `node.url` until the operator sets the public address. */
export const STARTER_URL = 'http://127.0.0.1:8640/';

export const STARTER_SETTINGS = `# yaml-language-server: $schema=${SCHEMA_FILE}
# Paths are relative to this file. A running node reloads it when you save it.

node:
  # Your antenna's public address. Other antennas trust your checks by it.
  url: ${STARTER_URL}
  name: My antenna
  timezone: Asia/Tokyo
  language: ja # ja or en

listen: 127.0.0.1:8640
# The admin pages. To log in, run: hinad admin
admin: 127.0.0.1:8641
data: ./data
trust: ./trust
# Every document as a file, for a web server or static hosting.
output: ./public
# Cron text, or a duration such as 15m. A source can have its own.
schedule: "*/30 * * * *"
# A blog's ping to /ping, or its WebSub hub, brings a check forward.
push: true

network:
  # Obeys robots.txt, and leaves a second between requests to a site.
  robots: true

antenna:
  # Publishes the first words of each change in your pages and feeds.
  excerpts: true

# Other antennas: the address or path of a Hina-Di, LIRS or hina.txt file.
#   - { name: hoshi, url: "http://antenna.example.jp/~hoshi/hina.di.gz" }
peers: []

# Pages to check.
#   - { url: "https://diary.example.org/", folder: Diaries, select: main, ignore: [.counter] }
pages: []

# Feeds, or sites that have one.
#   - { url: "https://blog.example.org/feed.xml", folder: Friends }
feeds: []
`;

export const STARTER_TRUST = `# Whose checks this node relays, by their Authorized-url. No rule means no trust.
# \`hinad trust\` lists the origins that peers have sent; \`hinad trust allow URL\` adds one here.
#   - http://antenna.example.jp/~hoshi/
#   - { url: "http://*.example.net/*", via: [hoshi] }
allow: []

# A deny rule goes before every allow rule.
#   - pages: ["http://spam.example.com/*"]
deny: []
`;

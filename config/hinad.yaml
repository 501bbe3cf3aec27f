# yaml-language-server: $schema=./hinad.schema.json
# The example node that `npm start` runs. It reads only local files. For a node of your own, run `hinad init`.

node:
  url: http://127.0.0.1:8640/
  name: Example antenna
  timezone: Asia/Tokyo
  language: en

listen: 127.0.0.1:8640
# The admin pages. To log in, run: hinad admin
admin: 127.0.0.1:8641
data: ./data
trust: ../trust
schedule: 15m

antenna:
  excerpts: true

peers:
  - { name: tsuki, url: ../fixtures/tsuki.di, folder: Hobbies }
  - { name: kaze, url: ../fixtures/kaze.di, folder: Outdoors }

feeds:
  - { url: ../fixtures/hoshizora.atom, folder: Friends, excerpt: true }

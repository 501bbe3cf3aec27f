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

# A friend's hinad node, which signs its blocks, and two older antennas in EUC-JP.
peers:
  - { name: hoshi, title: Hoshi antenna, url: ../fixtures/hoshi.di, origin: "http://hoshi.example.jp/", folder: Town }
  - { name: tsuki, url: ../fixtures/tsuki.di, folder: Hobbies }
  - { name: kaze, url: ../fixtures/kaze.di, folder: Outdoors }

# Edit this file while the node runs, and it rises to the top with your words as its excerpt.
pages:
  - url: http://village.example.org/
    check: ../fixtures/noticeboard.html
    title: Village noticeboard
    folder: Town
    schedule: 5s
    excerpt: true

feeds:
  - { url: ../fixtures/kitchen.rss, folder: Friends, excerpt: true }
  - { url: ../fixtures/hoshizora.atom, folder: Friends, excerpt: true }
  - { url: ../fixtures/trains.json, folder: Outdoors, excerpt: true }

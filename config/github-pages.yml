# An antenna with no server: this checks the sources every hour, and publishes the result on GitHub Pages.
# Save it as .github/workflows/antenna.yml in the repository that holds hinad.yaml. The steps to set it up are in
# hinad's docs/guides/going-public.md.
#
# The store lives on the branch hinad-store, because caches and artifacts expire. Anyone can read a branch of a public
# repository, so the store is encrypted, with the signing key as the passphrase.
name: Antenna

on:
  schedule:
    - cron: "23 * * * *"
  workflow_dispatch:
    inputs:
      new_store:
        description: Start an empty store if there is none (for the first run)
        type: boolean
        default: false

# A run waits for the one before it, so that it starts from that run's store.
concurrency:
  group: antenna
  cancel-in-progress: false

permissions:
  contents: write # to save the store
  pages: write
  id-token: write

defaults:
  run:
    shell: bash

jobs:
  antenna:
    runs-on: ubuntu-latest
    timeout-minutes: 50
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7

      - uses: actions/setup-node@v7
        with:
          node-version: 24

      - name: Install hinad
        id: install
        run: |
          npm ci --ignore-scripts --no-audit --no-fund
          echo "$PWD/node_modules/.bin" >> "$GITHUB_PATH"

      - name: Restore the key and the store
        id: restore
        env:
          SIGNING_KEY: ${{ secrets.HINAD_SIGNING_KEY }}
          SECRET_SETTINGS: ${{ secrets.HINAD_SECRET_SETTINGS }}
          NEW_STORE: ${{ inputs.new_store }}
        run: |
          fail() { echo "::error::$*"; exit 1; }

          [ -z "$(git ls-files data)" ] ||
            fail "The data folder is committed, so whoever can read this repository may have your signing key." \
              "Run git rm -r data, add data/ to .gitignore, and start again with a new key."
          [ -n "$SIGNING_KEY" ] ||
            fail "The secret HINAD_SIGNING_KEY is missing. Set it to the contents of your data/signing-key.pem."
          mkdir -p data
          public_key=$(node -e '
            const key = crypto.createPrivateKey(process.env.SIGNING_KEY);
            assert.equal(key.asymmetricKeyType, "ed25519");
            fs.writeFileSync("data/signing-key.pem", key.export({ type: "pkcs8", format: "pem" }), { mode: 0o600 });
            console.log("ed25519:" + key.export({ format: "jwk" }).x);' 2> /dev/null) ||
            fail "The secret HINAD_SIGNING_KEY is not a signing key. Set it to all three lines of data/signing-key.pem."

          # This optional secret holds settings that must not be public, such as notify.
          printf '\n%s\n' "$SECRET_SETTINGS" >> hinad.yaml
          key_in_use=$(hinad key)
          [ "$key_in_use" = "$public_key" ] || fail "This workflow needs data: ./data in hinad.yaml."
          echo "The antenna's key is $public_key"

          git config user.name 'github-actions[bot]'
          git config user.email '41898282+github-actions[bot]@users.noreply.github.com'
          branch=$(git ls-remote origin refs/heads/hinad-store)
          if [ -z "$branch" ]; then
            [ "$NEW_STORE" = true ] ||
              fail "There is no store, because the branch hinad-store does not exist. If you have a copy of it, push it back." \
                "For a first run, or to start afresh, run this workflow by hand and tick 'Start an empty store'."
            echo "Starting an empty store."
            exit
          fi

          git fetch --quiet --depth=1 origin +refs/heads/hinad-store:refs/remotes/origin/hinad-store
          git cat-file blob origin/hinad-store:hinad.sqlite.gpg |
            gpg --batch --quiet --no-autostart --passphrase-file <(sed -n 2p data/signing-key.pem) \
              --output data/hinad.sqlite --decrypt ||
            fail "The store cannot be decrypted: HINAD_SIGNING_KEY is not the key that saved it, or the store is damaged." \
              "Put back the old key, or a copy of the branch hinad-store. To start afresh, delete that branch," \
              "run this workflow by hand and tick 'Start an empty store'."

          # If the store could not be saved, every run would send the same notices. So try a push before sending any.
          commit=$(git commit-tree -m "Open the store in run $GITHUB_RUN_ID" 'origin/hinad-store^{tree}')
          git push --quiet --force-with-lease origin "$commit:refs/heads/hinad-store" ||
            fail "The branch hinad-store cannot be written. Exempt it from any rule that blocks force pushes."

      - name: Check the sources
        timeout-minutes: 25
        run: |
          hinad sync --quiet --allow-failures
          [ -f public/hina.di ] || { echo "::error::This workflow needs output: ./public in hinad.yaml."; exit 1; }

      # This runs after a failed or cancelled check too, since the store records which notices were sent.
      - name: Save the store
        if: always() && steps.restore.outcome == 'success'
        run: |
          hinad backup "$RUNNER_TEMP/backup"
          blob=$(gpg --batch --quiet --no-autostart --passphrase-file <(sed -n 2p data/signing-key.pem) \
            --symmetric --cipher-algo AES256 --s2k-count 65536 < "$RUNNER_TEMP/backup/hinad.sqlite" |
            git hash-object -w --stdin)
          tree=$(printf '100644 blob %s\thinad.sqlite.gpg\n' "$blob" | git mktree)
          # The commit has no parent, so the branch holds only the latest store.
          commit=$(git commit-tree -m "Save the store in run $GITHUB_RUN_ID" "$tree")
          for pause in 0 10 60; do
            sleep "$pause"
            if git push --quiet --force-with-lease origin "$commit:refs/heads/hinad-store"; then exit; fi
          done
          echo "::error::The store was not saved, so nothing is published, and the next run may repeat this run's notices."
          exit 1

      - uses: actions/upload-pages-artifact@v5
        with:
          name: site-${{ github.run_attempt }}
          path: public

      - uses: actions/deploy-pages@v5
        id: deploy
        with:
          artifact_name: site-${{ github.run_attempt }}

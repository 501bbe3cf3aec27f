// Draws an antenna's newest pages as a plain list, where its script tag stands. It takes data-folder and data-limit.
// It is all ASCII, since a browser may read it in the charset of the page that it is on.
(async () => {
  const script = document.currentScript;
  const { folder } = script.dataset;
  const limit = Math.min(Math.max(Math.floor(script.dataset.limit) || 10, 1), 100);
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const read = async (path) => {
    const response = await fetch(new URL(path, script.src), { credentials: 'omit', cache: 'no-cache' }).catch(() => {
      throw new Error(`${path} cannot be read. Is ${location.origin} under cors in the antenna's settings?`);
    });
    if (!response.ok) throw new Error(`${path} answered ${response.status}`);
    return response.json();
  };

  try {
    const found = folder ? (await read('api/folders')).folders.find(({ name }) => name === folder) : { path: '' };
    if (!found) throw new Error(`the antenna has no folder ${folder}`);
    const { pages } = await read(`${found.path}api/pages?limit=${limit}`);
    const list = make('ul', { className: 'hinad-blogroll' });
    // A static host ignores the limit.
    for (const { url, title, modified } of pages.slice(0, limit)) {
      const [item, link] = [make('li'), make('a', { textContent: title || url, dir: 'auto' })];
      if (/^(https?|ftp|gopher|gemini):\/\//i.test(url)) link.href = url;
      item.append(link);
      if (modified) {
        const date = new Date(modified);
        const day = (language) => date.toLocaleDateString(language, { dateStyle: 'medium' });
        const language = /^[a-z]{2,3}\b/i.exec(document.documentElement.lang)?.[0];
        item.append(' ', make('time', { dateTime: modified, textContent: day(language) }));
      }
      list.append(item);
    }
    if (document.head.contains(script)) document.body.append(list);
    else script.after(list);
  } catch (error) {
    console.error(`hinad blogroll: ${error.message}`);
  }
})();

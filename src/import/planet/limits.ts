import { quote } from '../../base/text.js';
import type { Imported } from '../imported.js';
import type { Section } from './ini.js';
import type { TemplateOptions } from './variables.js';

const [USUAL_ITEMS, MAX_ITEMS] = [60, 5000];

/**
 * Each of Planet's templates may have limits of its own, so the node gets the widest of them. Returns a function that
 * gives the tighter limits of one template.
 */
export function importLimits(templates: Section[], into: Imported) {
  // In Planet, zero means no limit.
  const numberOf = (section: Section, key: string, usual = 0) => {
    const text = section.options[key] || String(usual);
    if (/^\d{1,9}$/.test(text)) return Number(text);
    into.loseAt(section, key, `${key} ${quote(text)} is not a number`);
    return usual;
  };
  const limits = new Map(
    templates.map((section) => {
      const items = Math.min(numberOf(section, 'items_per_page', USUAL_ITEMS) || MAX_ITEMS, MAX_ITEMS);
      const days = numberOf(section, 'days_per_page') || Number.POSITIVE_INFINITY;
      return [section, { items, days, quiet: numberOf(section, 'activity_threshold') }];
    }),
  );
  const widest = (key: 'items' | 'days' | 'quiet') =>
    [...limits.values()].reduce((most, own) => Math.max(most, own[key]), 0);
  const [items, days, quiet] = [widest('items'), widest('days'), widest('quiet')];
  for (const [section, own] of limits)
    if (own.quiet > 0 && own.quiet < quiet)
      into.loseAt(section, 'activity_threshold', `one activity_threshold holds for all templates: ${quiet} days`);

  into.settings.planet = {
    entries: items === USUAL_ITEMS ? undefined : items,
    span: Number.isFinite(days) ? `${days}d` : undefined,
    quietAfter: quiet > 0 ? `${quiet}d` : undefined,
  };
  return (section: Section): Pick<TemplateOptions, 'items' | 'days'> => {
    const own = limits.get(section) ?? { items, days };
    return { items: own.items < items ? own.items : undefined, days: own.days < days ? own.days : undefined };
  };
}

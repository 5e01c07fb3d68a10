// What stands in the place of content that is missing.

import { h } from './dom.js';
import { icon } from './icons.js';

export function state(name, title, text, ...actions) {
  return h('div.state', icon(name), h('h2', title), h('p', text), actions);
}

export const loading = () => h('p.state.loading', 'Loading…');

export const caution = (...text) => h('p.problem.caution', icon('alert'), h('span', text));

export const problem = (error) => h('p.problem', { role: 'alert' }, icon('alert'), h('span', error.message));

import { z } from 'zod';
import { nothing } from './fields.ts';
import { request } from './request.ts';

export const networkRequests = {
  'network.get': request(nothing, ({ network }) => network.state()),
  'network.setOffline': request(z.strictObject({ offline: z.boolean() }), ({ network }, { offline }) => {
    network.setOffline(offline);
    return network.state();
  }),
  'network.clear': request(nothing, ({ network }) => {
    network.clear();
    return network.state();
  }),
};

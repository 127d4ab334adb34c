import { z } from 'zod';
import { nothing } from './fields.ts';
import { request } from './request.ts';

export const servingRequests = {
  'api.status': request(nothing, ({ localApi }) => localApi.status()),
  /** A port that cannot be opened is kept, and shows as the status's `problem`. */
  'api.set': request(
    z.strictObject({ enabled: z.boolean().optional(), port: z.int().min(1).max(65535).optional() }),
    ({ localApi }, changes) => localApi.set(changes),
  ),
  'api.renewKey': request(nothing, ({ localApi }) => localApi.renewKey()),
};

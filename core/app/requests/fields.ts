import { z } from 'zod';

export const id = z.int().positive();
export const text = z.string().min(1);
export const nothing = z.strictObject({});
export const scope = z.strictObject({ collectionIds: z.array(id).optional(), documentIds: z.array(id).optional() });

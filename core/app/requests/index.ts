import { answerRequests } from './answers.ts';
import { appRequests } from './app.ts';
import { chatRequests } from './chats.ts';
import { servingRequests } from './http-api.ts';
import { libraryRequests } from './library.ts';
import { modelRequests } from './models.ts';
import { networkRequests } from './network.ts';
import { planRequests } from './plan.ts';
import { serverRequests } from './server.ts';
import { speedRequests } from './speed.ts';
import { tuningRequests } from './tuning.ts';

export const requests = {
  ...appRequests,
  ...answerRequests,
  ...modelRequests,
  ...planRequests,
  ...libraryRequests,
  ...chatRequests,
  ...networkRequests,
  ...serverRequests,
  ...servingRequests,
  ...speedRequests,
  ...tuningRequests,
};

/* global self */
import * as evhost from 'evhost';
import { studyWith } from './study.js';

self.onmessage = async ({ data }) => self.postMessage(await studyWith(evhost, data).catch((error) => ({ error })));
